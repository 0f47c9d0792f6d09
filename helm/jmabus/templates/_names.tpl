{{/* Short enough for the longest suffix, "-normaliser-routine", within 63 characters. */}}
{{- define "jmabus.fullname" -}}
{{- $name := contains .Chart.Name .Release.Name | ternary .Release.Name (printf "%s-%s" .Release.Name .Chart.Name) -}}
{{- $name = .Values.fullnameOverride | default $name | replace "." "-" -}}
{{- if gt (len $name) 44 -}}
{{- $name = printf "%s-%s" (trunc 37 $name | trimSuffix "-") (sha256sum $name | trunc 6) -}}
{{- end -}}
{{- $name -}}
{{- end }}

{{- define "jmabus.releaseLabels" -}}
app.kubernetes.io/name: {{ .Chart.Name }}
app.kubernetes.io/instance: {{ .Release.Name | quote }}
{{- end }}

{{- define "jmabus.labels" -}}
{{ include "jmabus.releaseLabels" . }}
app.kubernetes.io/version: {{ .Chart.AppVersion | quote }}
app.kubernetes.io/managed-by: {{ .Release.Service }}
helm.sh/chart: {{ printf "%s-%s" .Chart.Name .Chart.Version | replace "+" "_" }}
{{- end }}

{{/* These three take (list ROOT COMPONENT). */}}

{{- define "jmabus.name" -}}
{{ include "jmabus.fullname" (first .) }}-{{ last . }}
{{- end }}

{{- define "jmabus.selector" -}}
{{ include "jmabus.releaseLabels" (first .) }}
app.kubernetes.io/component: {{ last . }}
{{- end }}

{{- define "jmabus.metadata" -}}
name: {{ include "jmabus.name" . }}
namespace: {{ (first .).Release.Namespace | quote }}
labels:
  {{- include "jmabus.labels" (first .) | nindent 2 }}
  app.kubernetes.io/component: {{ last . }}
{{- end }}
