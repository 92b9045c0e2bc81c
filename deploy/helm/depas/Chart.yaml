# Generated from package.json by "npm run generate".
apiVersion: v2
name: depas
description: A Kubernetes autoscaler whose load band is tuned from the correctness probability that you ask for
version: 0.1.0
appVersion: 0.1.0
kubeVersion: '>=1.30.0-0'
