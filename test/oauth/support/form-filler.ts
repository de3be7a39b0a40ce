import { passwordOf } from './requests.js';

const ENTITIES = { amp: '&', lt: '<', gt: '>', quot: '"', '#39': "'" };
const unescape = (html) => html.replace(/&(amp|lt|gt|quot|#39);/g, (_, name) => ENTITIES[name]);

/** Keeps cookies, follows redirects within one server and posts forms, without the cost of a browser. */
export class FormFiller {
  readonly cookies = new Map<string, string>();
  url: URL;
  last;

  constructor(
    private readonly server,
    private readonly headers = {},
  ) {
    this.url = new URL(server.endpoint.url);
  }

  open(path) {
    return this.follow('GET', path);
  }

  /** Posts the page's hidden and ticked fields, with `changes` over them. */
  submit(changes = {}, headers = {}) {
    const form = new URLSearchParams();
    for (const [, name, value] of this.last.text.matchAll(
      /type="(?:hidden|checkbox)" name="(\w+)" value="(.*?)"/g,
    ))
      if (!(name in changes)) form.append(name, unescape(value));
    for (const [name, values] of Object.entries(changes))
      for (const value of [values].flat()) form.append(name, value);
    return this.follow('POST', /<form[^>]* action="(.*?)"/.exec(this.last.text)?.[1] ?? '', form, headers);
  }

  async logIn(path, username, password = passwordOf(username)) {
    await this.open(`${path}&idp=htpasswd`);
    return this.submit({ username, password });
  }

  private async follow(method, path, form?, extra = {}) {
    this.url = new URL(path, this.url);
    const cookie = [...this.cookies].map((pair) => pair.join('=')).join('; ');
    const headers = { accept: 'text/html', cookie, ...this.headers, ...extra };
    this.last = await this.server.send(method, this.url.href, form, headers);
    for (const line of this.last.headers['set-cookie'] ?? []) {
      const [name, value] = line.split(';')[0].split('=');
      if (value) this.cookies.set(name, value);
      else this.cookies.delete(name);
    }
    const { location } = this.last.headers;
    const stays = location && new URL(location, this.url).origin === this.url.origin;
    return stays ? this.follow('GET', location) : this.last;
  }
}
