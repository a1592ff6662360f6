apiVersion: v1
kind: Namespace
metadata:
  name: atx
  labels:
    pod-security.kubernetes.io/enforce: restricted
