import type { AddressInfo } from 'node:net';
import { simpleParser } from 'mailparser';
import { SMTPServer } from 'smtp-server';
import { sql } from '../../platform/database/sql.js';
import { newId } from '../../platform/ids.js';
import type { Stack } from '../support/stack.js';
import { eventually } from '../support/wait.js';

const LOGIN = { username: 'cistern', password: 'p@ss/word' };

/** A real SMTP server on loopback that wants a login. */
export class Mailbox {
  url = '';
  readonly received = [];
  /** What the server answers to a recipient: a code of refusal, or nothing at all. */
  readonly obstacles = new Map<string, number | 'silence'>();
  readonly knocks: string[] = [];

  private readonly server = new SMTPServer({
    disabledCommands: ['STARTTLS'],
    allowInsecureAuth: true,
    disableReverseLookup: true,
    closeTimeout: 100,
    onAuth: ({ username, password }, _session, done) =>
      username === LOGIN.username && password === LOGIN.password
        ? done(null, { user: username })
        : done(new Error('Wrong login')),
    onRcptTo: ({ address }, _session, done) => {
      const obstacle = this.obstacles.get(address);
      this.knocks.push(address);
      if (obstacle === undefined) done();
      else if (obstacle !== 'silence') done(Object.assign(new Error('Not here'), { responseCode: obstacle }));
    },
    onData: async (stream, { envelope }, done) => {
      const recipients = envelope.rcptTo.map(({ address }) => address);
      this.received.push(Object.assign(await simpleParser(stream), { recipients }));
      done();
    },
  });

  async start() {
    // A worker that is killed resets its connection.
    this.server.on('error', () => undefined);
    await new Promise<void>((resolve) => this.server.listen(0, '127.0.0.1', resolve));
    const { port } = this.server.server.address() as AddressInfo;
    this.url = `smtp://${LOGIN.username}:${encodeURIComponent(LOGIN.password)}@127.0.0.1:${port}`;
  }

  stop = () => new Promise<void>((resolve) => this.server.close(resolve));

  of = (email: string) => this.received.filter((mail) => mail.recipients.includes(email));
}

/** A paying organization with an address of its own. */
export async function reader(stack: Stack, mailbox: Mailbox, fields = {}) {
  const email = `${newId('finance')}@example.test`;
  const organization = await stack.payer({ email, ...fields });
  const queue = () =>
    stack.billing.db.query<{ status: string; note: string }>(sql`
      select status, attempts, note from mails join events on events.id = event_id
      where mails.organization_id = ${organization.id} order by position`);
  return Object.assign(organization, {
    email,
    queue,
    untilQueue: (...expected: object[]) =>
      eventually(async () => expect(await queue()).toMatchObject(expected)),
    /** Waits until no mail is pending and these, in this order, are all that has arrived. */
    untilMail: (...subjects: unknown[]) =>
      eventually(async () => {
        expect((await queue()).filter((mail) => mail.status === 'pending')).toEqual([]);
        expect(mailbox.of(email).map((mail) => mail.subject)).toEqual(subjects);
        return mailbox.of(email);
      }),
  });
}
