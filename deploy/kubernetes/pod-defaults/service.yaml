apiVersion: apps/v1
kind: Deployment
metadata:
  name: any
spec:
  template:
    metadata:
      labels: { atx/role: service }
      annotations: { prometheus.io/scrape: "true", prometheus.io/port: "9100" }
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: atx
          image: atx-venue
          env:
            - { name: ATX_DATA, value: /run/atx }
            - { name: ATX_METRICS_HOST, value: 0.0.0.0 }
            - { name: ATX_METRICS_PORT, value: "9100" }
          ports:
            - { name: metrics, containerPort: 9100 }
          volumeMounts:
            - { name: secret, mountPath: /run/atx, readOnly: true }
          startupProbe: # restoring a large snapshot holds the event loop
            httpGet: { path: /readyz, port: metrics }
            periodSeconds: 2
            timeoutSeconds: 2
            failureThreshold: 300
          readinessProbe:
            httpGet: { path: /readyz, port: metrics }
            periodSeconds: 5
            timeoutSeconds: 3
          livenessProbe:
            httpGet: { path: /healthz, port: metrics }
            timeoutSeconds: 5
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
