/** What `view`, `edit` and `admin` each add to the one before. */
import { RBAC_GROUP } from '@postern/api';
import { CORE, MANAGE, READ, WRITE, can, openshift } from './declare-rules.js';

const CORE_OBJECTS = `configmaps endpoints persistentvolumeclaims pods replicationcontrollers
  replicationcontrollers/scale serviceaccounts services`;
const APPS = `daemonsets deployments deployments/scale replicasets replicasets/scale`;
const STATEFUL_SETS = 'statefulsets statefulsets/scale';
const EXTENSIONS = `${APPS} ingresses networkpolicies replicationcontrollers/scale`;
const BUILDS = 'buildconfigs buildconfigs/webhooks buildlogs builds';
const DEPLOYMENT_CONFIGS = 'deploymentconfigs deploymentconfigs/scale';
const TEMPLATES = 'processedtemplates templateconfigs templateinstances templates';
export const IMAGE_STREAMS = 'imagestreamimages imagestreammappings imagestreams imagestreamtags imagetags';

const withStatus = (resources: string) => resources.replace(/\S+/g, '$& $&/status');

export const viewing = [
  can(READ, CORE, `${CORE_OBJECTS} bindings events limitranges pods/log resourcequotausages`),
  can(READ, CORE, withStatus('namespaces resourcequotas')),
  can(READ, CORE, 'persistentvolumeclaims/status pods/status replicationcontrollers/status services/status'),
  can(READ, 'apps', `${APPS} ${STATEFUL_SETS} controllerrevisions statefulsets/status`),
  can(READ, 'apps extensions', 'daemonsets/status deployments/status replicasets/status'),
  can(READ, 'extensions', `${EXTENSIONS} ingresses/status`),
  can(READ, 'autoscaling', withStatus('horizontalpodautoscalers')),
  can(READ, 'batch', withStatus('cronjobs jobs')),
  can(READ, 'discovery.k8s.io', 'endpointslices'),
  can(READ, 'networking.k8s.io', 'ingresses ingresses/status networkpolicies'),
  can(READ, 'policy', withStatus('poddisruptionbudgets')),
  can(READ, 'resource.k8s.io', 'resourceclaims resourceclaims/status resourceclaimtemplates'),
  can(READ, openshift('apps'), `${DEPLOYMENT_CONFIGS} deploymentconfigs/log deploymentconfigs/status`),
  can(READ, openshift('build'), `${BUILDS} builds/log`),
  can(READ, openshift('image'), `${IMAGE_STREAMS} imagestreams/status`),
  can(READ, openshift('quota'), 'appliedclusterresourcequotas'),
  can(READ, openshift('route'), withStatus('routes')),
  can(READ, openshift('template'), TEMPLATES),
  can('get', openshift('project'), 'projects'),
  can('view', 'build.openshift.io', 'jenkins'),
];

export const editing = [
  can(WRITE, CORE, `${CORE_OBJECTS} events`),
  can(MANAGE, CORE, 'secrets pods/attach pods/exec pods/portforward pods/proxy services/proxy'),
  can('create', CORE, 'serviceaccounts/token'),
  can('create', CORE, 'pods/eviction'),
  can('impersonate', CORE, 'serviceaccounts'),
  can(WRITE, 'apps', `${APPS} ${STATEFUL_SETS} deployments/rollback`),
  can(WRITE, 'extensions', `${EXTENSIONS} deployments/rollback`),
  can(WRITE, 'autoscaling', 'horizontalpodautoscalers'),
  can(WRITE, 'batch', 'cronjobs jobs'),
  can(MANAGE, 'coordination.k8s.io', 'leases'),
  can(WRITE, 'networking.k8s.io', 'ingresses networkpolicies'),
  can(WRITE, 'policy', 'poddisruptionbudgets'),
  can(WRITE, 'resource.k8s.io', 'resourceclaims resourceclaimtemplates'),
  can(WRITE, openshift('apps'), DEPLOYMENT_CONFIGS),
  can(
    'create',
    openshift('apps'),
    'deploymentconfigrollbacks deploymentconfigs/instantiate deploymentconfigs/rollback',
  ),
  can(WRITE, openshift('build'), BUILDS),
  can('create', openshift('build'), 'buildconfigs/instantiate buildconfigs/instantiatebinary builds/clone'),
  can('update', openshift('build'), 'builds/details'),
  can(WRITE, openshift('image'), IMAGE_STREAMS),
  can(MANAGE, openshift('image'), 'imagestreams/secrets'),
  can('create', openshift('image'), 'imagestreamimports'),
  can('get update', openshift('image'), 'imagestreams/layers'),
  can(WRITE, openshift('route'), 'routes'),
  can('create', openshift('route'), 'routes/custom-host'),
  can(WRITE, openshift('template'), TEMPLATES),
  can('edit', 'build.openshift.io', 'jenkins'),
];

/** The rules for managing and reviewing who has access to a project. */
export const managingAccess = [
  can(MANAGE, [RBAC_GROUP, ...openshift('authorization')], 'roles rolebindings'),
  can('create', 'authorization.k8s.io', 'localsubjectaccessreviews'),
  can(
    'create',
    openshift('authorization'),
    `localresourceaccessreviews localsubjectaccessreviews resourceaccessreviews subjectaccessreviews
     subjectrulesreviews`,
  ),
];

export const administering = [
  ...managingAccess,
  can(READ, openshift('authorization'), 'rolebindingrestrictions'),
  can('update patch delete', openshift('project'), 'projects'),
  can('update', openshift('route'), 'routes/status'),
  can(
    'create',
    openshift('security'),
    'podsecuritypolicyreviews podsecuritypolicyselfsubjectreviews podsecuritypolicysubjectreviews',
  ),
  can('admin', 'build.openshift.io', 'jenkins'),
];
