/** Roles for the accounts of controllers, which run in the clusters that Postern serves. */
import { CORE, READ, can, openshift } from '@postern/default-rules';
import { clusterRole } from './declare.js';

const recordingEvents = can('create update patch', ['', 'events.k8s.io'], 'events');

export const CONTROLLER_ROLES = [
  clusterRole('system:deployer', [
    can(`${READ} update delete`, CORE, 'replicationcontrollers'),
    can('get update', CORE, 'replicationcontrollers/scale'),
    can(`${READ} create`, CORE, 'pods'),
    can('get', CORE, 'pods/log'),
    can('create list', CORE, 'events'),
    can('create update', openshift('image'), 'imagestreamtags imagetags'),
  ]),
  clusterRole('system:replication-controller', [
    can(`${READ} update`, CORE, 'replicationcontrollers'),
    can('update', CORE, 'replicationcontrollers/status replicationcontrollers/finalizers'),
    can('list watch create patch delete', CORE, 'pods'),
    recordingEvents,
  ]),
  clusterRole('system:deployment-controller', [
    can(`${READ} update`, 'apps extensions', 'deployments'),
    can('update', 'apps extensions', 'deployments/status deployments/finalizers'),
    can(`${READ} create update patch delete`, 'apps extensions', 'replicasets'),
    can(`${READ} update`, CORE, 'pods'),
    recordingEvents,
  ]),
  clusterRole('system:build-controller', [
    can(`${READ} update patch delete`, openshift('build'), 'builds'),
    can('update', openshift('build'), 'builds/finalizers'),
    can('get', openshift('build'), 'buildconfigs'),
    can(
      'create',
      openshift('build'),
      'builds/custom builds/docker builds/jenkinspipeline builds/optimizeddocker builds/source',
    ),
    can('get list', openshift('image'), 'imagestreams'),
    can('get list', 'config.openshift.io', 'builds'),
    can('get list', CORE, 'configmaps pods secrets serviceaccounts'),
    can('create', CORE, 'configmaps pods'),
    can('delete', CORE, 'pods'),
    can('get', CORE, 'namespaces'),
    can('create', openshift('security'), 'podsecuritypolicysubjectreviews'),
    can('use', openshift('security'), 'securitycontextconstraints', 'privileged'),
    recordingEvents,
  ]),
];
