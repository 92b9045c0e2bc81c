# A vLLM pod works well on 32 requests at a time. This aims at 24 running and at most 6 waiting for each.
# The operator needs --scrape-pods, and the pods must declare the port, as vLLM's own manifests do.
apiVersion: depas.io/v1alpha1
kind: DepasScaler
metadata:
  name: llama
spec:
  scaleTargetRef:
    name: llama
  maxReplicas: 16
  desiredLoad: 0.75
  periodSeconds: 2
  behavior:
    scaleDown:
      # A pod takes minutes to load its model, so keep it through a lull.
      stabilizationWindowSeconds: 900
  metrics:
    - type: Scrape
      scrape:
        port: 8000
        metric:
          name: vllm:num_requests_running
        capacity: 32
    # The first metric stops at the size of a full batch. This one shows what is beyond it.
    - type: Scrape
      scrape:
        port: 8000
        metric:
          name: vllm:num_requests_waiting
        capacity: 8
