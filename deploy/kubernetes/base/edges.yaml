# Each has every shard in one process, and a standby.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: intake
  labels: { atx/role: service }
spec:
  replicas: 2
  selector:
    matchLabels: { app.kubernetes.io/name: intake }
  template:
    metadata:
      labels: { app.kubernetes.io/name: intake }
    spec:
      containers:
        - name: atx
          args: [serve, intake]
          resources:
            requests: { cpu: 630m, memory: 96Mi }
            limits: { memory: 512Mi }
      volumes:
        - name: secret
          secret: { secretName: atx-intake, defaultMode: 0440 }
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: quotes
  labels: { atx/role: service }
spec:
  replicas: 2
  selector:
    matchLabels: { app.kubernetes.io/name: quotes }
  template:
    metadata:
      labels: { app.kubernetes.io/name: quotes }
    spec:
      containers:
        - name: atx
          args: [serve, quotes]
          resources:
            requests: { cpu: 270m, memory: 128Mi }
            limits: { memory: 512Mi }
      volumes:
        - name: secret
          secret: { secretName: atx-quotes, defaultMode: 0440 }
