# Generated from deploy/monitoring/alerts.yaml by "npm run generate".
apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
metadata:
  name: depas
spec:
  groups:
    - name: depas-operator
      rules:
        - alert: DepasDown
          expr: |
            absent(depas_leader)
            or (
              group by (namespace, job) (max_over_time(depas_leader[1h]))
              unless group by (namespace, job) (depas_leader)
            ) and on () count(depas_leader)
          for: 5m
          labels:
            severity: critical
          annotations:
            summary: Prometheus reaches no pod of a depas operator.
            description: Its workloads may no longer be scaled. Look at the operator's pods, and at the scrape target.
        - alert: DepasNoLeader
          expr: sum by (namespace, job) (depas_leader) == 0
          for: 2m
          labels:
            severity: critical
          annotations:
            summary: No pod of {{ $labels.namespace }}/{{ $labels.job }} leads.
            description: Nothing is scaled. The operator's log says why it cannot take its Lease.
        - alert: DepasCacheStale
          expr: min by (namespace, job, resource) (depas_cache_fresh and on (namespace, job, instance) depas_leader == 1) == 0
          for: 5m
          labels:
            severity: critical
          annotations:
            summary: The leader of {{ $labels.namespace }}/{{ $labels.job }} cannot follow {{ $labels.resource }}.
            description: Scalers that depend on them hold their count. /readyz and the log give the cause.
        - alert: DepasCyclesLate
          expr: histogram_quantile(0.9, sum by (namespace, job, le) (rate(depas_cycle_lateness_seconds_bucket[5m]))) > 5
          for: 15m
          labels:
            severity: warning
          annotations:
            summary: A tenth of the cycles of {{ $labels.namespace }}/{{ $labels.job }} start over 5 s late.
            description: Give the operator more CPU or a higher --kube-api-qps, or divide the cluster between operators.
        - alert: DepasCycleErrors
          expr: sum by (namespace, job) (increase(depas_cycle_errors_total[15m])) > 0
          labels:
            severity: warning
          annotations:
            summary: A cycle of {{ $labels.namespace }}/{{ $labels.job }} threw an exception.
            description: This is a bug in depas. The log line "cycle failed" names the scaler and holds the stack.
        - alert: DepasApiErrors
          expr: |
            sum by (namespace, job) (rate(depas_api_requests_total{code!~"2..|404|409|410"}[5m]))
            / sum by (namespace, job) (rate(depas_api_requests_total[5m])) > 0.1
          for: 15m
          labels:
            severity: warning
          annotations:
            summary: Over a tenth of the API requests of {{ $labels.namespace }}/{{ $labels.job }} fail.
            description: See depas_api_requests_total by resource and code. A failing metrics API counts too.
    - name: depas-scalers
      rules:
        - alert: DepasScalerNotReady
          expr: max by (namespace, name) (depas_scaler_ready) == 0
          for: 15m
          labels:
            severity: warning
          annotations:
            summary: The DepasScaler {{ $labels.namespace }}/{{ $labels.name }} is not ready.
            description: Run "depas explain {{ $labels.name }} -n {{ $labels.namespace }}".
        - alert: DepasScalerServedTwice
          expr: count by (namespace, name) (group by (namespace, name, instance) (depas_scaler_ready)) > 1
          for: 10m
          labels:
            severity: critical
          annotations:
            summary: Several operators serve the DepasScaler {{ $labels.namespace }}/{{ $labels.name }}.
            description: Each draws for itself. Remove one, or give them namespaces or selectors that do not overlap.
        - alert: DepasScalerAtMax
          expr: |
            max by (namespace, name) (depas_scaler_load) > max by (namespace, name) (depas_scaler_band_upper)
            and max by (namespace, name) (depas_scaler_current_replicas)
              >= max by (namespace, name) (depas_scaler_max_replicas)
            unless max by (namespace, name) (depas_scaler_ready) == 0
          for: 15m
          labels:
            severity: warning
          annotations:
            summary: The DepasScaler {{ $labels.namespace }}/{{ $labels.name }} is at maxReplicas, and above its band.
            description: Raise maxReplicas, or find out why the demand is so high.
