apiVersion: v1
kind: Namespace
metadata:
  name: atx-dev
  labels:
    atx/restore: "true"
    pod-security.kubernetes.io/enforce: restricted
