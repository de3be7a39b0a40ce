import { randomUUID } from 'node:crypto';
import { needs } from '@postern/testing';
import pg from 'pg';
import { PROJECTS, TABLE } from './objects.js';

const REQUESTS = '/apis/project.openshift.io/v1/projectrequests';
const NAMESPACES = '/api/v1/namespaces';
const DISPLAY_NAME = 'openshift.io/display-name';
const DESCRIPTION = 'openshift.io/description';
const HOSTILE = 'Lab\x1b[2J\x07\x9b';
const MASKED = 'Lab␛[2J␇\ufffd';

const annotating = (annotations) => ({ metadata: { annotations } });

/** Appends the event that an earlier version would have: no request can store these annotations. */
async function storeAnnotations(stack, project, annotations) {
  const database = new pg.Client(await stack.databaseUrl());
  await database.connect();
  const last = async (where, values) => {
    const text = `select event from log.events where ${where} order by position desc limit 1`;
    return JSON.parse((await database.query(text, values)).rows[0].event);
  };
  try {
    await database.query("begin; select pg_advisory_xact_lock(hashtextextended('postern.log', 0))");
    const head = await last('true', []);
    const event = await last("kind = 'Namespace' and name = $1", [project]);
    const position = head.data.position + 1;
    Object.assign(event, { id: randomUUID(), type: 'project.updated', time: head.time });
    Object.assign(event.data, { position, appendEnd: position, previousId: head.id, change: 'updated' });
    Object.assign(event.data.object.metadata, { annotations, resourceVersion: String(position) });
    await database.query(
      `insert into log.events (position, id, append_end, kind, namespace, name, event, bytes, time)
       values ($1, $2, $1, 'Namespace', '', $3, $4::text, octet_length($4::text), $5)`,
      [position, event.id, project, JSON.stringify(event), event.time],
    );
    await database.query('commit');
    return position;
  } finally {
    await database.end();
  }
}

export function controlCharacters(stack) {
  let ida;
  beforeAll(async () => void (ida = await stack.user('ida')));

  async function oldProject(name) {
    await ida.create(REQUESTS, { metadata: { name } });
    return storeAnnotations(stack, name, { [DISPLAY_NAME]: HOSTILE, [DESCRIPTION]: HOSTILE });
  }

  it.each([
    ['displayName', DISPLAY_NAME],
    ['description', DESCRIPTION],
  ])('are refused in a new %s, by every route', async (field, key) => {
    const name = field.toLowerCase();
    const made = { metadata: { name, annotations: { [key]: HOSTILE } } };
    const answers = [
      await ida.post(REQUESTS, { metadata: { name }, [field]: HOSTILE }),
      await stack.admin.post(PROJECTS, made),
      await stack.admin.post(NAMESPACES, made),
    ];
    await ida.create(REQUESTS, { metadata: { name } });
    answers.push(
      await ida.patch(`${PROJECTS}/${name}`, made),
      await stack.admin.patch(`${NAMESPACES}/${name}`, made),
      await stack.admin.put(`${NAMESPACES}/${name}`, made),
    );
    expect(answers.map(({ status }) => status)).toEqual(Array(6).fill(422));
    for (const { body } of answers) expect(body.message).toContain('"\\u001b": may not contain');
  });

  it('are masked where they are stored, in every way of reading', async () => {
    const position = await oldProject('old-read');
    for (const path of [PROJECTS, NAMESPACES]) {
      const list = `${path}?fieldSelector=metadata.name=old-read`;
      const watch = await stack.admin.watch(`${list}&resourceVersion=${position - 1}`);
      const objects = [
        (await stack.admin.get(`${path}/old-read`)).body,
        (await stack.admin.get(list)).body.items[0],
        (await stack.admin.get(list, TABLE)).body.rows[0].object,
        (await watch.next()).object,
      ];
      watch.close();
      expect(objects.map(({ metadata }) => metadata.annotations)).toEqual(
        Array(4).fill({ [DISPLAY_NAME]: MASKED, [DESCRIPTION]: MASKED }),
      );
    }
  });

  it('leave a project open to updates and deletion', async () => {
    const path = `${PROJECTS}/old-write`;
    await oldProject('old-write');
    expect((await ida.put(path, (await ida.get(path)).body)).status).toBe(200);

    await storeAnnotations(stack, 'old-write', { [DISPLAY_NAME]: HOSTILE });
    const { body } = await ida.patch(path, annotating({ [DESCRIPTION]: 'New' }));
    expect(body.metadata.annotations).toEqual({ [DISPLAY_NAME]: MASKED, [DESCRIPTION]: 'New' });

    await storeAnnotations(stack, 'old-write', { [DISPLAY_NAME]: HOSTILE });
    expect((await ida.delete(path)).status).toBe(200);
  });

  needs('oc').it('never reach a terminal through oc', async () => {
    await oldProject('old-oc');
    for (const command of ['projects', 'get projects', 'describe project old-oc', 'status -n old-oc']) {
      const { stdout, stderr } = await ida.oc(command);
      expect(stdout).toContain(MASKED);
      expect(stdout + stderr).not.toMatch(/[^\P{Cc}\n\t]/u);
    }
  });
}
