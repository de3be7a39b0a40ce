import { once } from 'node:events';
import { createServer } from 'node:net';
import { eventually, needs, postern, programPath, run } from '@postern/testing';

export function completionSuite(stack) {
  needs('bash').describe('completion in bash', () => {
    let script, tara;

    /** Presses Tab at the end of the line, and prints each suggestion as bash would then read it. */
    async function tab(line) {
      const press = `COMP_LINE=$1 COMP_POINT=\${#1}; _postern postern "\${1##* }"; eval "printf '%s\\n' \${COMPREPLY[*]}"`;
      const env = { KUBECONFIG: await tara.kubeconfig() };
      return run(programPath('bash'), ['-c', `${script}\n${press}`, 'bash', line], { env });
    }

    beforeAll(async () => {
      [tara, { stdout: script }] = await Promise.all([stack.user('tara'), postern('completion bash')]);
      await tara.create('/apis/project.openshift.io/v1/projectrequests', { metadata: { name: 'tabs' } });
      await tara.create('/apis/rbac.authorization.k8s.io/v1/namespaces/tabs/rolebindings', {
        metadata: { name: 'guests' },
        roleRef: { kind: 'ClusterRole', name: 'view' },
        subjects: ['t$(echo ran)', 't *'].map((name) => ({ kind: 'User', name })),
      });
    });

    it('offers the projects and the people that the caller may see, as text', async () => {
      // On a busy machine, the server may miss the deadline.
      await eventually(async () => {
        expect(await Promise.all([tab('postern grant -n '), tab('postern revoke -n tabs view t')])).toEqual([
          { code: 0, stdout: 'tabs\n', stderr: '' },
          { code: 0, stdout: 'tara\nt$(echo ran)\nt *\n', stderr: '' },
        ]);
      });
    });

    it('gives up in silence on a server that does not answer', async () => {
      const silent = createServer((socket) => socket.resume()).listen(0, '127.0.0.1');
      await once(silent, 'listening');
      const outcome = await tab(`postern project -s https://127.0.0.1:${silent.address().port} `);
      silent.close();
      expect(outcome).toEqual({ code: 0, stdout: '\n', stderr: '' });
    });
  });
}
