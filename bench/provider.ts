// A provider that takes no time to think, so that every delay is the gateway's.
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';

const TOKENS = 20;
/** The model `endless` writes at this pace until its caller hangs up. */
const TOKEN_GAP_MS = 200;

const event = (fields: object): string =>
  `data: ${JSON.stringify({ id: 'chatcmpl-bench', object: 'chat.completion.chunk', model: 'bench', ...fields })}\n\n`;
const TOKEN = event({ choices: [{ index: 0, delta: { content: ' water' }, finish_reason: null }] });
const USAGE = event({ choices: [], usage: { prompt_tokens: 12, completion_tokens: TOKENS } });

createServer((request, response) => {
  void json(request).then((body) => {
    response.writeHead(200, { 'content-type': 'text/event-stream' }).write(TOKEN);
    if ((body as { model: string }).model === 'endless') {
      const writing = setInterval(() => response.write(TOKEN), TOKEN_GAP_MS);
      response.on('close', () => clearInterval(writing));
    } else response.end(`${TOKEN.repeat(TOKENS - 1)}${USAGE}data: [DONE]\n\n`);
  });
}).listen(Number(process.env.PORT), '127.0.0.1', () => console.log('The provider is ready'));
