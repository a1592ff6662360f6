apiVersion: v1
kind: Namespace
metadata:
  name: atx
  labels:
    atx/restore: "true"
    pod-security.kubernetes.io/enforce: restricted
