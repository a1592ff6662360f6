# What dealers and people connect to.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: gateway
  labels: { atx/role: service }
spec:
  replicas: 2
  selector:
    matchLabels: { app.kubernetes.io/name: gateway }
  template:
    metadata:
      labels: { app.kubernetes.io/name: gateway }
    spec:
      containers:
        - name: atx
          args: [serve, gateway, --host=0.0.0.0, --fix-port=9878, --stamp-port=9879]
          env:
            - { name: ATX_GATEWAY_TLS_CERT, value: /run/atx/tls.crt }
            - { name: ATX_GATEWAY_TLS_KEY, value: /run/atx/tls.key }
          ports:
            - { name: fix, containerPort: 9878 }
            - { name: stamp, containerPort: 9879 }
          resources: # for light sessions; one at full speed takes a whole core
            requests: { cpu: 250m, memory: 128Mi }
            limits: { memory: 1Gi }
      volumes:
        - name: secret
          secret: { secretName: atx-gateway, defaultMode: 0440 }
---
apiVersion: v1
kind: Service
metadata:
  name: gateway
spec:
  selector: { app.kubernetes.io/name: gateway }
  ports:
    - { name: fix, port: 9878, targetPort: fix }
    - { name: stamp, port: 9879, targetPort: stamp }
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: console
  labels: { atx/role: service }
spec:
  replicas: 2
  selector:
    matchLabels: { app.kubernetes.io/name: console }
  template:
    metadata:
      labels: { app.kubernetes.io/name: console }
    spec:
      containers:
        - name: atx
          args: [serve, console, --host=0.0.0.0, --web-port=8443]
          env:
            - { name: ATX_CONSOLE_TLS_CERT, value: /run/atx/tls.crt }
            - { name: ATX_CONSOLE_TLS_KEY, value: /run/atx/tls.key }
          ports:
            - { name: https, containerPort: 8443 }
          resources: # not measured
            requests: { cpu: 100m, memory: 128Mi }
            limits: { memory: 1Gi }
      volumes:
        - name: secret
          secret: { secretName: atx-console, defaultMode: 0440 }
---
apiVersion: v1
kind: Service
metadata:
  name: console
spec:
  selector: { app.kubernetes.io/name: console }
  sessionAffinity: ClientIP # a session lives in one console's memory
  ports:
    - { name: https, port: 8443, targetPort: https }
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: feed
  labels: { atx/role: service }
spec:
  replicas: 2 # each numbers the feed for itself, and a reader that moves starts again from 1
  selector:
    matchLabels: { app.kubernetes.io/name: feed }
  template:
    metadata:
      labels: { app.kubernetes.io/name: feed }
    spec:
      containers:
        - name: atx
          args: [serve, feed, --host=0.0.0.0, --feed-port=9877]
          env:
            - { name: ATX_FEED_TLS_CERT, value: /run/atx/tls.crt }
            - { name: ATX_FEED_TLS_KEY, value: /run/atx/tls.key }
          ports:
            - { name: feed, containerPort: 9877 }
          resources: # not measured
            requests: { cpu: 100m, memory: 256Mi }
            limits: { memory: 1Gi }
      volumes:
        - name: secret
          secret: { secretName: atx-feed, defaultMode: 0440 }
---
apiVersion: v1
kind: Service
metadata:
  name: feed
spec:
  selector: { app.kubernetes.io/name: feed }
  sessionAffinity: ClientIP # so that a reader that reconnects finds the same numbers
  ports:
    - { name: feed, port: 9877, targetPort: feed }
