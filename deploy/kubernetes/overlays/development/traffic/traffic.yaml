apiVersion: apps/v1
kind: Deployment
metadata:
  name: traffic
  labels: { atx/role: service }
spec:
  replicas: 1
  selector:
    matchLabels: { app.kubernetes.io/name: traffic }
  template:
    metadata:
      labels: { app.kubernetes.io/name: traffic }
    spec:
      containers:
        - name: atx
          args: [serve, traffic]
          resources: # ten requests a second
            requests: { cpu: 20m, memory: 64Mi }
            limits: { memory: 256Mi }
      volumes:
        - name: secret
          secret: { secretName: atx-traffic, defaultMode: 0440 }
