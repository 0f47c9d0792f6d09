{{- $rule := .Values.monitoring.prometheusRule }}
{{- if $rule.enabled }}
apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
metadata:
  {{- merge (include "jmabus.metadata" (list . "alerts") | fromYaml) (pick $rule "labels") | toYaml | nindent 2 }}
spec:
  {{- .Files.Get "files/alerts.yml" | required "files/alerts.yml is missing" | nindent 2 }}
{{- end }}
