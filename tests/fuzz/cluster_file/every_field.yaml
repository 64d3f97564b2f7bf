name: county
topology: hierarchical
keep_jobs_days: 7
nodes:
  - {name: hub, address: "hub.example:7400", key: "0000000000000000000000000000000000000001", store: true, workers: 0}
  - name: east
    address: "[::1]:7400"
    listen: &any "0.0.0.0:7400"
    key: "0000000000000000000000000000000000000002"
    parent: hub
    data: /var/lib/flexm
    memory: 1.5G
  - {name: west, address: "10.0.0.5:7400", key: "0000000000000000000000000000000000000003", parent: east, listen: *any}
users:
  - {name: admin, key: "0000000000000000000000000000000000000004"}
