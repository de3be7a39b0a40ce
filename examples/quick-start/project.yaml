apiVersion: project.openshift.io/v1
kind: ProjectRequest
metadata:
  name: joe
displayName: Joe's project
