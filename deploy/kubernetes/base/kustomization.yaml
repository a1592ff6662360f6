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
