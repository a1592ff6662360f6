# Each shard's services once more. Whichever copy starts first is active.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization

resources:
  - ../shards

nameSuffix: -standby

labels:
  - pairs: { atx/copy: standby }
    includeSelectors: true
