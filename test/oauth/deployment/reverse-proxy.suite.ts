import { login } from '@postern/testing';
import { FormFiller } from '../support/form-filler.js';
import { passwordOf, statusWith } from '../support/requests.js';

export function reverseProxy(stack, front) {
  it('logs in by a challenge, and makes no request through the proxy itself', async () => {
    const ana = await login(front.visitor, 'ana', passwordOf('ana'));
    expect(await statusWith(stack, ana.token)).toBe(200);
    expect(front.oauth.seen).toEqual([
      'HEAD /',
      'GET /oauth/authorize',
      'GET /oauth/authorize',
      'POST /oauth/token',
    ]);
  });

  it('logs in by the pages, and gives out only public URLs', async () => {
    const start = (await front.visitor.get('/oauth/token/request')).headers.location;
    expect(start).toBe(`${front.oauth.url}/oauth/token/request`);
    const browser = new FormFiller(front.visitor.at(front.oauth.url));
    const pages = [await browser.open(start), await browser.logIn(browser.url.href, 'ana')];
    const [apiRequests, oauthRequests] = [front.api.seen.length, front.oauth.seen.length];
    pages.push(await browser.submit());

    expect(front.api.seen.slice(apiRequests)).toEqual([]);
    expect(front.oauth.seen.slice(oauthRequests)).toEqual(['POST /oauth/token/display']);
    const origins = pages.flatMap(({ text }) => text.match(/https:\/\/[\w.:-]+/g) ?? []);
    expect(new Set(origins)).toEqual(new Set([front.oauth.url, front.api.url]));
    expect(await statusWith(stack, /sha256~[\w-]{43}/.exec(browser.last.text)[0])).toBe(200);
  });
}
