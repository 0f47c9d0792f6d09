# Strimzi's topics and mutual TLS, a receiver that pushes, and every stage split by lane.
image:
  repository: registry.example.com/jmabus
kafka:
  bootstrap: main-kafka-bootstrap:9093
  securityProtocol: SSL
  tls:
    ca: {name: main-cluster-ca-cert, key: ca.crt}
    cert: {name: jmabus-user, key: user.crt}
    key: {name: jmabus-user, key: user.key}
topics:
  prefix: staging.jma.
  createWith: strimzi
  partitions: 2
  replication: 3
  retentionDays: 90
  innerRetentionDays: 1.5
  maxBytes: 50000000
  strimzi:
    cluster: main
sources:
  push:
    enabled: true
    token: {name: tokens, key: push}
pod:
  labels: {team: alerts}
  nodeSelector: {pool: services}
  tolerations:
    - {key: dedicated, operator: Exists, effect: NoSchedule}
parser: &split
  perLane: true
  lanes:
    urgent:
      replicas: 2
normaliser: *split
fanout: *split
gateway:
  enabled: false
networkPolicy:
  enabled: true
  pushFrom:
    - podSelector:
        matchLabels: {app: receiver}
  egress:
    - ports: [{port: 53, protocol: UDP}, {port: 53}, {port: 9093}]
