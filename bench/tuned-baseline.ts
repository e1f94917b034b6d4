// The empty route again, on the server that Cistern uses. It shows how much of Cistern's speed is owed to that.
import express from 'express';
import { listen } from '../api/server.js';
import { LOOPBACK } from '../cli/local/ports.js';

const app = express()
  .use(express.json())
  .post('/nothing', (_request, response) => {
    response.status(201).json({ ok: true });
  });
await listen(app, LOOPBACK, Number(process.env.PORT));
console.log('The tuned baseline is ready');
