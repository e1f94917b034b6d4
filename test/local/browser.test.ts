import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { describeInBrowser } from '../support/browser.js';

describeInBrowser('the test browser', (browser) => {
  test('runs a page served on loopback', async () => {
    const server = createServer((_, response) => {
      response.setHeader('content-type', 'text/html');
      response.end(`<button onclick="this.textContent = 'Clicked'">Click</button>`);
    }).listen(0, '127.0.0.1');
    await once(server, 'listening');
    const page = await browser().newPage();
    try {
      await page.goto(`http://127.0.0.1:${(server.address() as AddressInfo).port}`);
      await page.click('button');
      expect(await page.textContent('button')).toBe('Clicked');
    } finally {
      await page.close();
      server.close();
    }
  });
});
