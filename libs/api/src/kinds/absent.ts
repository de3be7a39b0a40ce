import type { Kind } from '../kind.js';
import { defineKind } from '../schema/define-kind.js';

/** By API version: a kind, then its short names. */
type Table = Record<string, string[]>;

const NAMESPACED: Table = {
  v1: [
    'Endpoints ep',
    'Event ev',
    'LimitRange limits',
    'PersistentVolumeClaim pvc',
    'Pod po',
    'PodTemplate',
    'ReplicationController rc',
    'ResourceQuota quota',
    'Service svc',
  ],
  'apps/v1': ['ControllerRevision', 'DaemonSet ds', 'Deployment deploy', 'ReplicaSet rs', 'StatefulSet sts'],
  'autoscaling/v1': ['HorizontalPodAutoscaler hpa'],
  'batch/v1': ['CronJob cj', 'Job'],
  'coordination.k8s.io/v1': ['Lease'],
  'discovery.k8s.io/v1': ['EndpointSlice'],
  'networking.k8s.io/v1': ['Ingress ing', 'NetworkPolicy netpol'],
  'policy/v1': ['PodDisruptionBudget pdb'],
  'resource.k8s.io/v1': ['ResourceClaim', 'ResourceClaimTemplate'],
  'apps.openshift.io/v1': ['DeploymentConfig dc'],
  'build.openshift.io/v1': ['Build', 'BuildConfig bc'],
  'image.openshift.io/v1': ['ImageStream is', 'ImageStreamImage isimage', 'ImageStreamTag istag'],
  'template.openshift.io/v1': ['Template', 'TemplateInstance'],
};

const CLUSTER_SCOPED: Table = {
  v1: ['Node no', 'PersistentVolume pv'],
  'apiextensions.k8s.io/v1': ['CustomResourceDefinition crd crds'],
  'storage.k8s.io/v1': ['StorageClass sc'],
  'image.openshift.io/v1': ['Image'],
  'quota.openshift.io/v1': ['ClusterResourceQuota clusterquota'],
  'security.openshift.io/v1': ['SecurityContextConstraints scc'],
};

const CATEGORIES = {
  all: `Pod ReplicationController Service DaemonSet Deployment ReplicaSet StatefulSet HorizontalPodAutoscaler CronJob Job
    DeploymentConfig Build BuildConfig ImageStream`.split(/\s+/),
  'api-extensions': ['CustomResourceDefinition'],
};

function categoriesOf(kind: string): string[] | undefined {
  const category = Object.entries(CATEGORIES).find(([, kinds]) => kinds.includes(kind));
  return category && [category[0]];
}

function kindsIn(table: Table, namespaced: boolean): Kind[] {
  return Object.entries(table).flatMap(([apiVersion, rows]) =>
    rows.map((row) => {
      const [kind = '', ...shortNames] = row.split(' ');
      const [version = '', group = ''] = apiVersion.split('/').reverse();
      return defineKind({
        group,
        version,
        kind,
        shortNames,
        categories: categoriesOf(kind),
        namespaced,
        owner: 'gateway',
        storage: { type: 'absent' },
        description:
          'Postern does not store this kind. It can be named in roles and reviews, and its lists are empty.',
        fields: {},
      });
    }),
  );
}

/** The common kinds that Postern does not store. Clients need them in discovery to name them in rules and reviews. */
export const ABSENT_KINDS = [...kindsIn(NAMESPACED, true), ...kindsIn(CLUSTER_SCOPED, false)];
