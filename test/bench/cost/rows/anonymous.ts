import { FormFiller } from '../../../oauth/support/form-filler.js';
import { times } from '../../workload.js';
import { setApr1Password } from '../passwords.js';
import { encoded, judge, type Outcome, type Row } from '../row.js';

export const scopes: Row = {
  name: 'scopes',
  title: 'Anonymous: a rules review with repeated scopes',
  listed: { scopes: 3_000 },
  async prepare({ anonymous, project }, size) {
    const path = `/apis/authorization.openshift.io/v1/namespaces/${project}/selfsubjectrulesreviews`;
    const body = encoded({ spec: { scopes: times(size.scopes, () => 'role:admin:*:!') } });
    return async () => judge(await anonymous.post(path, body), ({ status }) => status.rules.length > 0);
  },
};

export const yaml: Row = {
  name: 'yaml',
  title: 'Anonymous: a review in YAML with a long list',
  listed: { items: 60_000 },
  atOnce: [5, 32],
  async prepare({ anonymous }, { items }) {
    const path = '/apis/authorization.k8s.io/v1/selfsubjectaccessreviews';
    const spec = '{ nonResourceAttributes: { verb: get, path: /version } }';
    const body = Buffer.from(`x: [${times(items, () => 1).join()}]\nspec: ${spec}\n`);
    return async () =>
      judge(
        await anonymous.post(path, body, { 'content-type': 'application/yaml' }),
        ({ status }) => status.allowed,
      );
  },
};

const DISPLAY_PATH = '/oauth/token/display';

export const password: Row = {
  name: 'password',
  title: 'Anonymous: a long password for an apr1 user',
  listed: { bytes: 60_000 },
  ceiling: { bytes: 120_000 },
  atOnce: [5, 32],
  alsoTimed: 'logins',
  async prepare({ stack, anonymous, project: username }, { bytes }) {
    // The right password, or the throttle would soon refuse it without hashing it.
    const password = 'x'.repeat(bytes);
    await setApr1Password(stack, username, password);
    const query = new URLSearchParams({
      client_id: 'openshift-browser-client',
      response_type: 'code',
      redirect_uri: stack.oauthUrl + DISPLAY_PATH,
      idp: 'htpasswd',
    });
    // By the form, since a header cannot hold that much.
    return async (): Promise<Outcome> => {
      const browser = new FormFiller(anonymous.at(stack.oauthUrl));
      const form = await browser.open(`/oauth/authorize?${query}`);
      const { status, text } = form.status === 200 ? await browser.submit({ username, password }) : form;
      if (status === 200 && browser.url.pathname === DISPLAY_PATH) return { verdict: 'right', status };
      const alert = /role="alert"[^>]*>([^<]+)/.exec(text)?.[1];
      const isNamed = status < 500 && (status >= 400 || alert);
      return { verdict: isNamed ? 'refused' : 'wrong', status, message: alert ?? text };
    };
  },
};
