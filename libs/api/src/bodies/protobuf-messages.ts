/**
 * The fields of Kubernetes' messages that a client may set. Others, such as a status, are skipped.
 * A map is a list of entries here, as it is on the wire, since protobufjs would lose the key `__proto__`.
 */
export const MESSAGES = `
syntax = "proto2";

message Envelope {
  message TypeMeta { optional string apiVersion = 1; optional string kind = 2; }
  optional TypeMeta typeMeta = 1; optional bytes raw = 2;
}

message TextEntry { optional string key = 1; optional string value = 2; }
message BytesEntry { optional string key = 1; optional bytes value = 2; }
message TextsEntry { optional string key = 1; optional Texts value = 2; }
message Texts { repeated string items = 1; }
message Time { optional int64 seconds = 1; }

message ObjectMeta {
  optional string name = 1; optional string generateName = 2; optional string namespace = 3;
  optional string uid = 5; optional string resourceVersion = 6;
  optional Time creationTimestamp = 8; optional Time deletionTimestamp = 9;
  repeated TextEntry labels = 11; repeated TextEntry annotations = 12;
  repeated OwnerReference ownerReferences = 13; repeated string finalizers = 14;
  repeated ManagedFieldsEntry managedFields = 17;
}
message ManagedFieldsEntry {
  message FieldsV1 { optional string json = 1; }
  optional string manager = 1; optional string operation = 2; optional string apiVersion = 3; optional Time time = 4;
  optional string fieldsType = 6; optional FieldsV1 fieldsV1 = 7; optional string subresource = 8;
}
message OwnerReference {
  optional string kind = 1; optional string name = 3; optional string uid = 4; optional string apiVersion = 5;
  optional bool controller = 6; optional bool blockOwnerDeletion = 7;
}
message DeleteOptions {
  message Preconditions { optional string uid = 1; optional string resourceVersion = 2; }
  optional int64 gracePeriodSeconds = 1; optional Preconditions preconditions = 2;
  optional bool orphanDependents = 3; optional string propagationPolicy = 4; repeated string dryRun = 5;
}

message Namespace {
  message Spec { repeated string finalizers = 1; }
  optional ObjectMeta metadata = 1; optional Spec spec = 2;
}
message ServiceAccount {
  message Reference {
    optional string kind = 1; optional string namespace = 2; optional string name = 3; optional string uid = 4;
    optional string apiVersion = 5; optional string resourceVersion = 6; optional string fieldPath = 7;
  }
  message LocalReference { optional string name = 1; }
  optional ObjectMeta metadata = 1; repeated Reference secrets = 2; repeated LocalReference imagePullSecrets = 3;
  optional bool automountServiceAccountToken = 4;
}
message Secret {
  optional ObjectMeta metadata = 1; repeated BytesEntry data = 2; optional string type = 3;
  repeated TextEntry stringData = 4; optional bool immutable = 5;
}
message ConfigMap {
  optional ObjectMeta metadata = 1; repeated TextEntry data = 2; repeated BytesEntry binaryData = 3;
  optional bool immutable = 4;
}

message PolicyRule {
  repeated string verbs = 1; repeated string apiGroups = 2; repeated string resources = 3;
  repeated string resourceNames = 4; repeated string nonResourceURLs = 5;
}
message LabelSelector {
  message Requirement { optional string key = 1; optional string operator = 2; repeated string values = 3; }
  repeated TextEntry matchLabels = 1; repeated Requirement matchExpressions = 2;
}
message Role { optional ObjectMeta metadata = 1; repeated PolicyRule rules = 2; }
message ClusterRole {
  message AggregationRule { repeated LabelSelector clusterRoleSelectors = 1; }
  optional ObjectMeta metadata = 1; repeated PolicyRule rules = 2; optional AggregationRule aggregationRule = 3;
}
message Subject {
  optional string kind = 1; optional string apiGroup = 2; optional string name = 3; optional string namespace = 4;
}
message RoleRef { optional string apiGroup = 1; optional string kind = 2; optional string name = 3; }
message RoleBinding { optional ObjectMeta metadata = 1; repeated Subject subjects = 2; optional RoleRef roleRef = 3; }
message ClusterRoleBinding {
  optional ObjectMeta metadata = 1; repeated Subject subjects = 2; optional RoleRef roleRef = 3;
}

message TokenRequest {
  message Bound {
    optional string kind = 1; optional string apiVersion = 2; optional string name = 3; optional string uid = 4;
  }
  message Spec { repeated string audiences = 1; optional Bound boundObjectRef = 3; optional int64 expirationSeconds = 4; }
  optional ObjectMeta metadata = 1; optional Spec spec = 2;
}
message TokenReview {
  message Spec { optional string token = 1; repeated string audiences = 2; }
  optional ObjectMeta metadata = 1; optional Spec spec = 2;
}
message SelfSubjectReview { optional ObjectMeta metadata = 1; }

message AccessReviewSpec {
  message Resource {
    optional string namespace = 1; optional string verb = 2; optional string group = 3; optional string version = 4;
    optional string resource = 5; optional string subresource = 6; optional string name = 7;
  }
  message NonResource { optional string path = 1; optional string verb = 2; }
  optional Resource resourceAttributes = 1; optional NonResource nonResourceAttributes = 2;
  optional string user = 3; repeated string groups = 4; repeated TextsEntry extra = 5; optional string uid = 6;
}
message SubjectAccessReview { optional ObjectMeta metadata = 1; optional AccessReviewSpec spec = 2; }
message SelfSubjectAccessReview { optional ObjectMeta metadata = 1; optional AccessReviewSpec spec = 2; }
message LocalSubjectAccessReview { optional ObjectMeta metadata = 1; optional AccessReviewSpec spec = 2; }
message SelfSubjectRulesReview {
  message Spec { optional string namespace = 1; }
  optional ObjectMeta metadata = 1; optional Spec spec = 2;
}
`;
