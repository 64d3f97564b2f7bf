# A few equal machines in one loop. There is no head: work enters at any node and goes round.
#
# The keys here only show the form: nobody has their secret halves. Put in your own, from
# `flexm keygen NAME`, or start from `flexm init`. Check the file with `flexm topology`.

name: office              # Nodes refuse a peer whose file has another name.
topology: democratic
keep_jobs_days: 14        # How long a finished job's results are kept (30).

nodes:                    # The loop runs in this order, and passes over a node that is down.
  - name: ash
    address: "ash.example:7400"   # What peers and users dial.
    listen: "0.0.0.0:7400"        # What the node binds, where that differs.
    key: "/8596dx!%%{tEgQ:)Q@5u#2D^E@Y:eX-1NpKgBTo"
    store: true           # With three store nodes, any one may be down.

  - name: birch
    address: "192.0.2.12:7400"
    key: "k:z&FA](xmqxFnW&wRUa&zH><BcX:$5Mo=dO-zvA"
    store: true
    data: /var/lib/flexm  # Its folder (data/NAME beside this file).

  - name: cedar
    address: "192.0.2.13:7400"
    key: "W4+UI-c*#K87(UH3o19n9-Q%}omQh>7z*VTmV6qB"
    store: true
    workers: 4            # Somebody's desktop, so not all its processors...
    memory: 8G            # ...and no more than this for all its running models together.

users:                    # Only these keys may submit jobs.
  - {name: admin, key: "34bYlJa?IO&Qs#PR&6-t!B0w9o7KWlb!5UokvD?T"}
  - {name: analyst, key: "GtdKb5nMcu/c}k8t3*)K+Rsv=Bv(2:l3j%#a8Vc."}
