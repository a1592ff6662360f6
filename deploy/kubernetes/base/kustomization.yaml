# An overlay adds the venue file, as the ConfigMap atx-venue. `atx kubernetes-secrets` makes the Secrets.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization

resources:
  - nats.yaml
  - edges.yaml
  - listeners.yaml
  - shards
  - standbys
  - jobs.yaml
  - budgets.yaml
  - network-policies.yaml

components:
  - ../pod-defaults

patches:
  # What a restore needs, and nothing that writes: kubectl apply -l atx/restore=true
  - target: { name: nats|admin|default }
    patch: '{ apiVersion: v1, kind: Any, metadata: { name: any, labels: { atx/restore: "true" } } }'
