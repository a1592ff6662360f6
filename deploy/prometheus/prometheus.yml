global:
  scrape_interval: 5s
  evaluation_interval: 5s

rule_files: [alerts.yml]

scrape_configs:
  - job_name: atx
    dns_sd_configs:
      - { names: [atx-services], type: A, port: 9100, refresh_interval: 10s }
