apiVersion: v1
kind: Namespace
metadata:
  name: atx-dev
  labels:
    pod-security.kubernetes.io/enforce: restricted
