/** Roles for the image registry. It requires `get` on an image's layers to pull, and `update` to push. */
import { CORE, MANAGE, READ, can, openshift, IMAGE_STREAMS, managingAccess } from '@postern/default-rules';
import { clusterRole } from './declare.js';

const IMAGE = openshift('image');

export const pulling = can('get', IMAGE, 'imagestreams/layers');
const pushing = can('get update', IMAGE, 'imagestreams/layers');

const seeingTheProject = [can('get', CORE, 'namespaces'), can('get', openshift('project'), 'projects')];

const editingImages = [
  ...seeingTheProject,
  pushing,
  can(MANAGE, CORE, 'secrets serviceaccounts'),
  can(MANAGE, IMAGE, `${IMAGE_STREAMS} imagestreams/secrets`),
  can('create', IMAGE, 'imagestreamimports'),
];

export const IMAGE_ROLES = [
  clusterRole('system:image-puller', [pulling]),
  clusterRole('system:image-pusher', [pushing]),
  clusterRole('system:image-builder', [
    pushing,
    can('create', IMAGE, 'imagestreams'),
    can('get', openshift('build'), 'builds'),
    can('update', openshift('build'), 'builds/details'),
  ]),
  clusterRole('system:image-auditor', [can(`${READ} update patch`, IMAGE, 'images')]),
  clusterRole('system:image-signer', [
    pulling,
    can('get', IMAGE, 'images'),
    can('create delete', IMAGE, 'imagesignatures'),
  ]),
  clusterRole('system:image-pruner', [
    can(READ, IMAGE, 'images imagestreams'),
    can('delete', IMAGE, 'images'),
    can('update', IMAGE, 'imagestreams/status'),
    can('get list', CORE, 'pods replicationcontrollers'),
    can('list', CORE, 'limitranges'),
    can('get list', 'apps extensions', 'daemonsets deployments replicasets'),
    can('get list', openshift('apps'), 'deploymentconfigs'),
    can('get list', openshift('build'), 'buildconfigs builds'),
  ]),
  clusterRole('registry-viewer', [...seeingTheProject, pulling, can(READ, IMAGE, IMAGE_STREAMS)]),
  clusterRole('registry-editor', editingImages),
  clusterRole('registry-admin', [
    ...editingImages,
    ...managingAccess,
    can('delete', openshift('project'), 'projects'),
  ]),
];
