import { eventually, startKubernetesApi, startStack, use } from '@postern/testing';

export const RBAC = '/apis/rbac.authorization.k8s.io/v1';

/** Postern, with the `clusters` service in a process of its own, and control planes that have no flag of Postern's. */
export function useWorld() {
  return use(async () => {
    const world = new World();
    await world.start().catch(async (error) => {
      await world.close();
      throw error;
    });
    return world;
  });
}

class World {
  parts = [];

  async start() {
    const starts = [this.startPostern(), this.startControlPlane()];
    // Whatever has started must be among the parts before they are closed.
    await Promise.allSettled(starts);
    [, this.east] = await Promise.all(starts);
    await this.add('east', this.east);
  }

  async startPostern() {
    this.stack = await startStack({ env: { POSTERN_CLUSTERS_SERVICE: 'off' } });
    this.parts.push(this.stack);
    this.service = (await this.stack.serve('clusters')).process;
  }

  async startControlPlane() {
    const api = await startKubernetesApi();
    this.parts.push(api);
    await api.startControllers();
    return api;
  }

  async add(name, api) {
    const flags = ['--cluster-kubeconfig', await api.admin.kubeconfig(), '--all-projects'];
    const { code, stderr } = await this.stack.admin.postern(['cluster', 'add', name, ...flags]);
    if (code !== 0) throw new Error(`cluster add failed: ${stderr}`);
  }

  /** The second control plane. It is started and added on first use. */
  west() {
    return (this.westStarted ??= this.startControlPlane().then(async (api) => {
      await this.add('west', api);
      return api;
    }));
  }

  /** The same caller in a cluster's context, for requests and for commands. */
  on(cluster, client) {
    return client.at(`${this.stack.url}/clusters/${cluster}`);
  }

  /** A new user and her new project, once its namespace exists in `east`. `admin` talks to Postern itself. */
  async project(name, userName = `${name}-admin`) {
    const admin = await this.stack.user(userName);
    await admin.create('/apis/project.openshift.io/v1/projectrequests', { metadata: { name } });
    await eventually(async () => (await this.east.admin.get(`/api/v1/namespaces/${name}`)).status === 200);
    return admin;
  }

  /** Binds a cluster role to a user in Postern, in a project or cluster-wide. Returns the binding's path. */
  async grant(role, user, project, annotations) {
    const collection = project ? `${RBAC}/namespaces/${project}/rolebindings` : `${RBAC}/clusterrolebindings`;
    const { metadata } = await this.stack.admin.create(collection, {
      metadata: { generateName: 'test-', annotations },
      roleRef: { kind: 'ClusterRole', name: role },
      subjects: [{ kind: 'User', name: user }],
    });
    return `${collection}/${metadata.name}`;
  }

  async withoutService(work) {
    await this.service.stop();
    try {
      return await work();
    } finally {
      await this.service.start();
    }
  }

  async close() {
    await this.westStarted?.catch(() => undefined);
    await Promise.all(this.parts.map((part) => part.close()));
  }
}
