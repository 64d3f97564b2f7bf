# Many equal machines. Nodes fill layers of 1, 3, 6, 10, ... in file order, and each has three sons
# in the next layer, which form a loop. Work reaches every node in a few steps, by several ways.
#
# The keys here only show the form: nobody has their secret halves. Put in your own, from
# `flexm keygen NAME`, or start from `flexm init`. Check the file with `flexm topology`.

name: rack
topology: tetrahedral

nodes:
  # The apex.
  - {name: n1, address: "192.0.2.1:7400", key: "CN3h#oeg/U@yQ3>CD{BhR{jVD>EZ!6+sKKYWpkKZ", store: true}

  # The second layer: the sons of n1.
  - {name: n2, address: "192.0.2.2:7400", key: "@pP>hgp!{9/TbSyQSE[zbNEH<s?]w(t}LRX7VJWB", store: true}
  - {name: n3, address: "192.0.2.3:7400", key: "ww(wKF8GMzk5^H]%mUSi[h4[M-!l=Ko?tY>!Z=/h", store: true}
  - {name: n4, address: "192.0.2.4:7400", key: "W0CltGRP(DXBs(6b{R&t>[D^EIy@I])F:*6frvL+"}

  # The third layer: n5, n6, n7 under n2; n6, n8, n9 under n3; n7, n9, n10 under n4.
  # The last layer may be partial, so add nodes at the end, one at a time if you like.
  - {name: n5, address: "192.0.2.5:7400", key: "2[hJ%M4Sc:(7)/}N%A^7A}r6yr@UPr*HMt*r>V<a"}
  - {name: n6, address: "192.0.2.6:7400", key: "{s9DW.^2bYwh7vuasbPi-r5sw)q#iO9uQMqMp9nh"}
  - {name: n7, address: "192.0.2.7:7400", key: "/2UH3ow&W.<2+M:nyn{sQsSd?Y^{qDv@zA{7t^!P"}
  - {name: n8, address: "192.0.2.8:7400", key: "]KEu.vz.Z=b9JKduQZqu=[p?=+i+2F/dUx-{hmh("}
  - {name: n9, address: "192.0.2.9:7400", key: "(6%.F6l<9EQWf):{W9)W/Ryk.D$n*Vn?bc^y*FI8"}
  - {name: n10, address: "192.0.2.10:7400", key: "yKn^Db@*ME}yzKISWZZ1PN4AJ1XGz@j$rm^H=ohV"}

users:
  - {name: admin, key: "R{#?y30X5>NS=T%r:X.hccEU49hPhfQv]ok^j.^b"}
