{{- range $component, $_ := include "jmabus.workloads" . | fromJson }}
---
apiVersion: v1
kind: Service
metadata:
  {{- include "jmabus.metadata" (list $ $component) | nindent 2 }}
spec:
  selector:
    {{- include "jmabus.selector" (list $ $component) | nindent 4 }}
  ports:
    - name: http
      port: 8000
      targetPort: http
{{- end }}
