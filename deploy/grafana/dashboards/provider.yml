apiVersion: 1
providers:
  - { name: ATX, type: file, options: { path: /etc/grafana/provisioning/dashboards } }
