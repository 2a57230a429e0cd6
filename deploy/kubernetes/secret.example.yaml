# The shape of the secret. Make the real one with kubectl create secret, and do not commit it.
apiVersion: v1
kind: Secret
metadata:
  name: paredown
stringData:
  redis-url: rediss://:PASSWORD@redis.example.com:6379
  api-keys: |
    # One line for each key, from paredown keygen.
