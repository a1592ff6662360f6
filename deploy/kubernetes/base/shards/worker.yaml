# Pod N serves shard N. The overlay sets the replicas from its venue file.
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: any
spec:
  replicas: 1
  serviceName: workers
  podManagementPolicy: Parallel
  template:
    spec:
      containers:
        - name: atx
          env:
            - name: ATX_SHARD
              valueFrom:
                fieldRef: { fieldPath: "metadata.labels['apps.kubernetes.io/pod-index']" }
      affinity:
        podAntiAffinity: # a shard's two copies of a service never share a node
          requiredDuringSchedulingIgnoredDuringExecution:
            - topologyKey: kubernetes.io/hostname
              labelSelector: # not matchLabels, to which kustomize would add atx/copy
                matchExpressions: [{ key: atx/copy, operator: Exists }]
              matchLabelKeys: [app.kubernetes.io/name, apps.kubernetes.io/pod-index]
