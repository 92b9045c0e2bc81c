# Generated from package.json by "npm run generate".
apiVersion: v2
name: depas
description: A Kubernetes autoscaler that keeps your pods through outages, and says why it scaled
version: 0.1.0
appVersion: 0.1.0
kubeVersion: '>=1.30.0-0'
