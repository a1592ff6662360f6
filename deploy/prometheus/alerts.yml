# docs/runbook.md says what to do about each.
groups:
  - name: atx
    rules:
      - alert: AtxUnseen
        expr: absent(atx_ready)
        for: 1m
        labels: { severity: page }
        annotations:
          summary: Prometheus can reach none of ATX's services.

      - alert: AtxJobVacant
        expr: >
          max by (part, shard) (atx_needed or max_over_time(atx_active{part=~"gateway|console"}[7d]))
          unless max by (part, shard) (atx_active == 1)
        for: 15s
        labels: { severity: page }
        annotations:
          summary: "Nothing is doing the job {{ $labels.part }} {{ $labels.shard }}."

      - alert: AtxInstanceLost
        expr: >
          count by (service) (atx_ready)
          < quantile_over_time(0.9, count by (service) (atx_ready)[1d:1m])
        for: 5m
        labels: { severity: ticket }
        annotations:
          summary: "{{ $labels.service }} has fewer instances than usual, so a job may have no standby."

      - alert: AtxNotReady
        expr: atx_ready == 0
        for: 2m
        labels: { severity: ticket }
        annotations:
          summary: "An instance of {{ $labels.service }} is not connected, or has not caught up."

      - alert: AtxTakeovers
        expr: sum by (part, shard) (increase(atx_takeovers_total[15m])) > 3
        labels: { severity: ticket }
        annotations:
          summary: "The job {{ $labels.part }} {{ $labels.shard }} keeps changing hands."

      - alert: AtxBehind
        expr: >
          max by (service, shard) (atx_journal_lag_seconds and atx_active == 1) > 2
          or max by (service, shard) (atx_backlog_requests) > 50000
        for: 30s
        labels: { severity: page }
        annotations:
          summary: "The venue is behind its journal, as {{ $labels.service }} sees it."

      - alert: AtxRefusing
        expr: sum by (service) (rate(atx_rejected_total{reason="unavailable"}[1m])) > 0
        for: 2m
        labels: { severity: page }
        annotations:
          summary: "{{ $labels.service }} is refusing requests as unavailable."

      - alert: AtxMatchesPending
        expr: max by (shard) (atx_oldest_pending_match_seconds and atx_active == 1) > 2
        for: 10s
        labels: { severity: page }
        annotations:
          summary: "Matches on shard {{ $labels.shard }} are waiting for the validator."

      - alert: AtxQuotesStale
        expr: >
          max by (shard) (
            (atx_oldest_quote_seconds > 60 or atx_markets_quoting == 0)
            and atx_session_is_regular == 1 and atx_active == 1
          )
        for: 1m
        labels: { severity: ticket }
        annotations:
          summary: "In the regular session, a market is silent on shard {{ $labels.shard }}, or all are."

      - alert: AtxSlow
        expr: >
          histogram_quantile(0.99, sum by (le, shard) (
            rate(atx_latency_seconds_bucket{part="dissemination"}[5m])
          )) > 0.25
        for: 10m
        labels: { severity: ticket }
        annotations:
          summary: "Reports on shard {{ $labels.shard }} take over 250 ms at p99."

      - alert: AtxStoreFilling
        expr: max(atx_store_used_ratio and atx_active == 1) > 0.8
        for: 5m
        labels: { severity: ticket }
        annotations:
          summary: The store is over 80% of the size at which requests are refused.
