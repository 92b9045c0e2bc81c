# An example, which no install applies. In a namespace that denies ingress, it lets the operator scrape one workload.
# Apply it in the workload's namespace, with your own labels and port. Where nothing else admits traffic to these
# pods, it shuts out their clients: a pod that any policy selects accepts only what some policy allows.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: allow-depas-scrape
spec:
  podSelector:
    matchLabels: { app: llama }
  policyTypes: [Ingress]
  ingress:
    - from:
        - namespaceSelector:
            matchLabels: { kubernetes.io/metadata.name: depas-system }
          podSelector:
            matchLabels: { app.kubernetes.io/name: depas }
      ports:
        - { protocol: TCP, port: http }
