# Stateless replicas over a Redis that you run. docs/operations.md has the steps.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: paredown
spec:
  replicas: 2
  selector:
    matchLabels: {app: paredown}
  strategy:
    rollingUpdate: {maxUnavailable: 0, maxSurge: 1}
  template:
    metadata:
      labels: {app: paredown}
      annotations: {prometheus.io/scrape: "true", prometheus.io/port: "9464"}
    spec:
      # Otherwise a Service called paredown-web would set PAREDOWN_WEB_… variables.
      enableServiceLinks: false
      automountServiceAccountToken: false
      terminationGracePeriodSeconds: 20
      securityContext:
        runAsNonRoot: true
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app: paredown}
      containers:
        - name: paredown
          image: paredown:0.2.0
          env:
            - name: PAREDOWN_REDIS
              valueFrom:
                secretKeyRef: {name: paredown, key: redis-url}
            - {name: PAREDOWN_API_KEYS, value: /secrets/keys/api-keys}
            - {name: PAREDOWN_TLS_CERT, value: /secrets/tls/tls.crt}
            - {name: PAREDOWN_TLS_KEY, value: /secrets/tls/tls.key}
            - {name: PAREDOWN_WEB, value: "0.0.0.0:8080"}
            - {name: PAREDOWN_WEB_URL, value: "https://decide.example.com"}
          ports:
            - {name: grpc, containerPort: 50051}
            - {name: web, containerPort: 8080}
            - {name: metrics, containerPort: 9464}
          readinessProbe:
            httpGet: {path: /readyz, port: metrics}
            periodSeconds: 3
            timeoutSeconds: 3
          startupProbe:
            httpGet: {path: /healthz, port: metrics}
            periodSeconds: 2
            failureThreshold: 30
          livenessProbe:
            httpGet: {path: /healthz, port: metrics}
            periodSeconds: 15
            timeoutSeconds: 10
          lifecycle:
            # Time for the Service to stop sending new connections.
            preStop:
              exec: {command: [sleep, "5"]}
          resources:
            requests: {cpu: "1", memory: 1536Mi}
            limits: {memory: 6Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          # Whole folders: a file mounted by subPath never learns that its secret has changed.
          volumeMounts:
            - {name: keys, mountPath: /secrets/keys, readOnly: true}
            - {name: tls, mountPath: /secrets/tls, readOnly: true}
            - {name: uploads, mountPath: /tmp}
      volumes:
        - name: keys
          secret:
            secretName: paredown
            items: [{key: api-keys, path: api-keys}]
        - name: tls
          secret: {secretName: paredown-tls}
        - name: uploads
          emptyDir: {}
---
apiVersion: v1
kind: Service
metadata:
  name: paredown
spec:
  selector: {app: paredown}
  ports:
    - {name: grpc, port: 50051, targetPort: grpc}
    - {name: web, port: 443, targetPort: web, appProtocol: https}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: paredown
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app: paredown}
