/** Runs `postern import`, and returns its JSON with the exit code. `manifests` go to its standard input. */
export async function runImport(client, args, manifests) {
  const input = manifests && JSON.stringify({ apiVersion: 'v1', kind: 'List', items: manifests });
  const { code, stdout, stderr } = await client.postern(`import -o json ${input ? '-f -' : ''} ${args}`, {
    input,
  });
  if (!stdout) throw new Error(stderr);
  const result = JSON.parse(stdout);
  const about = (level) => result.findings.filter((each) => each.level === level).map((each) => each.about);
  const written = result.objects
    .filter(({ action }) => action !== 'unchanged')
    .map(
      ({ action, kind, namespace, name }) => `${action} ${kind} ${namespace ? `${namespace}/` : ''}${name}`,
    );
  const why = (object) => result.findings.find((each) => each.about === object)?.why;
  return { ...result, code, about, written, why };
}
