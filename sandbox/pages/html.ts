import type { Response } from 'express';

/** Markup that is safe to send. Only `html` makes it, and it escapes everything else. */
class Markup {
  constructor(readonly source: string) {}
}
export type { Markup };

type Part = Markup | Markup[] | string | number | false | null | undefined;

export function html(strings: TemplateStringsArray, ...parts: Part[]): Markup {
  return new Markup(String.raw({ raw: strings }, ...parts.map(render)));
}

function render(part: Part): string {
  if (part instanceof Markup) return part.source;
  if (Array.isArray(part)) return part.map(render).join('');
  if (part === false || part === null || part === undefined) return '';
  return String(part).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

export function notice(message: string | undefined): Markup {
  return html`${message !== undefined && html`<p role="alert">${message}</p>`}`;
}

/** Tells the page that frames this one that the payer has finished here. */
export const FINISHED = html`<script src="/assets/finished.browser.js"></script>`;

export function sendPage(response: Response, title: string, content: Markup): void {
  const page = html`<!doctype html>
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <title>${title}</title>
        <link rel="stylesheet" href="/assets/sandbox.css" />
      </head>
      <body>
        <header>Sandbox: play money. This is not Stripe. Enter no real card.</header>
        <main>
          <h1>${title}</h1>
          ${content}
        </main>
      </body>
    </html>`;
  response
    .set({ 'Content-Security-Policy': "default-src 'self'", 'Cache-Control': 'no-store' })
    .send(page.source);
}
