apiVersion: 1
providers:
  - name: jmabus
    folder: jmabus
    type: file
    options:
      path: /var/lib/grafana/dashboards
