# Two sites under a hub. The sons of each parent form a loop, so work fills a site before it
# crosses the slower link to the other. If a parent dies, its sons attach to the nearest live
# ancestor; with none left, they go on as a democratic loop.
#
# The keys here only show the form: nobody has their secret halves. Put in your own, from
# `flexm keygen NAME`, or start from `flexm init`. Check the file with `flexm topology`.

name: county
topology: hierarchical

nodes:
  # A node with no parent is a root. This one runs no models: it stores and passes work on.
  - {name: hub, address: "192.0.2.1:7400", key: "eZ42tXg}B{7sXyob-h.YXMGSAYGFC5*3}nX>xIHS", store: true, workers: 0}

  # One store node at each place, so that losing a place loses no majority.
  - {name: east, address: "198.51.100.1:7400", key: "KcExMfO97k1ZZMZ<^(n%t9ki*AD<2zkH3rmaaUW:", parent: hub, store: true}
  - {name: east-1, address: "198.51.100.11:7400", key: "H!TT5r#Ij@}?lX6<F#iq&MU.AN7l{C%c}>WR0q=3", parent: east}
  - {name: east-2, address: "198.51.100.12:7400", key: "Ajm>we&II>x]*d#ga>al-CtM]@KK[3l[e.l82(/L", parent: east}

  - {name: west, address: "203.0.113.1:7400", key: "b-OPp<@G+R}[E&2r+dOZqGk9wRg>L$QNY4*2<iYQ", parent: hub, store: true}
  - {name: west-1, address: "203.0.113.11:7400", key: "=*r*@wX*)u3S([t=6pYzI2NB?r/))TWkr+25eoS@", parent: west}
  - {name: west-2, address: "203.0.113.12:7400", key: "3Qat:3IQpi0$Icm:{b+^k1JjI/AJx0sO?%u^8cVB", parent: west}

users:
  - {name: admin, key: "u>8Z-@PmZ62bENjVQxp:[<1>]lg@>wID-&oh&5[r"}
