# Two replicas behind a Service, for Kubernetes 1.27 or later. Push the image to your registry,
# name it below, and run: kubectl apply -f docker/kubernetes.yaml
apiVersion: apps/v1
kind: Deployment
metadata:
  name: hingerot
spec:
  replicas: 2
  selector:
    matchLabels: {app.kubernetes.io/name: hingerot}
  strategy:
    rollingUpdate: {maxUnavailable: 0, maxSurge: 1}
  template:
    metadata:
      labels: {app.kubernetes.io/name: hingerot}
      annotations: {prometheus.io/scrape: "true", prometheus.io/port: "9464"}
    spec:
      # The delay below, a drain of up to 20 s, and 5 s to spare.
      terminationGracePeriodSeconds: 30
      automountServiceAccountToken: false
      # The variables that Kubernetes makes for a Service named hingerot also start with HINGEROT_.
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        seccompProfile: {type: RuntimeDefault}
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app.kubernetes.io/name: hingerot}
      containers:
        - name: server
          image: hingerot:0.2.0
          args:
            # Kubernetes sends SIGTERM while it is still removing the pod from the Service.
            - --shutdown-delay-seconds=5
            # For gRPC-Web and the viewer, uncomment this and both ports named web.
            # - --http-listen=0.0.0.0:8080
          env:
            - {name: HINGEROT_METRICS_LISTEN, value: "0.0.0.0:9464"}
            - {name: HINGEROT_LOG_FORMAT, value: json}
          ports:
            - {name: grpc, containerPort: 50051}
            - {name: metrics, containerPort: 9464}
            # - {name: web, containerPort: 8080}
          # The server fits its budgets and threads to the limits.
          resources:
            requests: {cpu: "1", memory: 2Gi}
            limits: {cpu: "2", memory: 2Gi}
          securityContext:
            readOnlyRootFilesystem: true
            allowPrivilegeEscalation: false
            capabilities: {drop: [ALL]}
          # The port opens only once HINGEROT_PRELOAD is done.
          startupProbe: {grpc: {port: 50051}, periodSeconds: 1, failureThreshold: 120}
          readinessProbe: {grpc: {port: 50051}, periodSeconds: 5, timeoutSeconds: 3}
          livenessProbe: {grpc: {port: 50051}, periodSeconds: 20, timeoutSeconds: 10}
---
apiVersion: v1
kind: Service
metadata:
  name: hingerot
spec:
  selector: {app.kubernetes.io/name: hingerot}
  ports:
    - {name: grpc, port: 50051, targetPort: grpc, appProtocol: kubernetes.io/h2c}
    # - {name: web, port: 8080, targetPort: web, appProtocol: http}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: hingerot
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app.kubernetes.io/name: hingerot}
