# The requests are for about 10,000 orders a second on a shard, at the costs in docs/performance.md.
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: matcher
  labels: { atx/role: service }
spec:
  selector:
    matchLabels: { app.kubernetes.io/name: matcher }
  template:
    metadata:
      labels: { app.kubernetes.io/name: matcher }
    spec:
      containers:
        - name: atx
          args: [serve, matcher]
          resources:
            requests: { cpu: 350m, memory: 256Mi }
            limits: { memory: 1Gi }
      volumes:
        - name: secret
          secret: { secretName: atx-matcher, defaultMode: 0440 }
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: validator
  labels: { atx/role: service }
spec:
  selector:
    matchLabels: { app.kubernetes.io/name: validator }
  template:
    metadata:
      labels: { app.kubernetes.io/name: validator }
    spec:
      containers:
        - name: atx
          args: [serve, validator]
          resources: # the limit has room for a built-in Book, which it keeps
            requests: { cpu: 120m, memory: 96Mi }
            limits: { memory: 1Gi }
      volumes:
        - name: secret
          secret: { secretName: atx-validator, defaultMode: 0440 }
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: dissemination
  labels: { atx/role: service }
spec:
  selector:
    matchLabels: { app.kubernetes.io/name: dissemination }
  template:
    metadata:
      labels: { app.kubernetes.io/name: dissemination }
    spec:
      containers:
        - name: atx
          args: [serve, dissemination]
          resources:
            requests: { cpu: 450m, memory: 384Mi }
            limits: { memory: 2Gi }
      volumes:
        - name: secret
          secret: { secretName: atx-dissemination, defaultMode: 0440 }
