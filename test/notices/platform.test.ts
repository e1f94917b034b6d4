import { mkdtemp, readdir, readFile, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { simpleParser } from 'mailparser';
import { createEncryption } from '../../platform/encryption.js';
import { createLogger } from '../../platform/log.js';
import { createMailer } from '../../platform/mail.js';
import { createSigner } from '../../platform/signing.js';

describe('stored secrets', () => {
  const [OLD, NEW] = ['an old secret', 'a new secret'];
  const encryption = createEncryption(OLD);
  const sealed = encryption.seal('row_1', 'pässword');

  test('open for their own row only, and look different each time', () => {
    expect(encryption.open('row_1', sealed)).toBe('pässword');
    expect(() => encryption.open('row_2', sealed)).toThrow('authenticate');
    expect(encryption.seal('row_1', 'pässword')).not.toBe(sealed);
  });

  test('do not open once any byte is changed or cut off', () => {
    const { currentPrefix: prefix } = encryption;
    const bytes = Buffer.from(sealed.slice(prefix.length), 'base64url');
    for (const index of bytes.keys()) {
      const flipped = Buffer.from(bytes.map((byte, at) => (at === index ? byte ^ 1 : byte)));
      for (const changed of [flipped, bytes.subarray(0, index)])
        expect(() => encryption.open('row_1', prefix + changed.toString('base64url'))).toThrow();
    }
  });

  test('the previous secret opens and verifies, but no longer seals or signs', () => {
    const rotating = createEncryption(NEW, OLD);
    expect(rotating.open('row_1', sealed)).toBe('pässword');
    expect(createEncryption(NEW).open('row_1', rotating.seal('row_1', 'x'))).toBe('x');
    expect(() => createEncryption(NEW).open('row_1', sealed)).toThrow('CISTERN_PREVIOUS_SECRET');

    const token = createSigner(OLD).sign('link', 'x');
    expect(createSigner(NEW, OLD).verify('link', token)).toBe('x');
    expect(createSigner(NEW).verify('link', token)).toBeUndefined();
    expect(createSigner(NEW, OLD).sign('link', 'x')).toBe(createSigner(NEW).sign('link', 'x'));
  });
});

test.each([
  [undefined, 'https://pay.example.test', { name: 'Orbit', address: 'billing@pay.example.test' }],
  [undefined, 'http://127.0.0.1:4000', { name: 'Orbit', address: 'billing@localhost' }],
  ['money@example.test', 'http://127.0.0.1', { name: 'Orbit', address: 'money@example.test' }],
  ['"Orbit, Inc." <a@example.test>', 'http://127.0.0.1', { name: 'Orbit, Inc.', address: 'a@example.test' }],
])(
  'without a server, mail from %s at %s is written to a folder, and the log says where',
  async (from, url, sender) => {
    const directory = await mkdtemp(join(tmpdir(), 'cistern-mail-'));
    const lines: string[] = [];
    const mailer = createMailer(
      { directory, from },
      url,
      createLogger('info', { write: (line) => lines.push(line) }),
    );
    const content = { subject: 'Γειά', text: 'Text\n', html: '<p>Text</p>', attachments: [] };
    await mailer!.send({
      ...content,
      id: 'evt_1',
      date: new Date(0),
      senderName: 'Orbit',
      to: 'a@example.test',
    });

    const path = join(directory, '19700101T000000Z-evt_1.eml');
    expect(await readdir(directory)).toHaveLength(1);
    expect(await simpleParser(await readFile(path))).toMatchObject({
      subject: 'Γειά',
      from: { value: [sender] },
    });
    expect(lines.join()).toContain(path);
    await rm(directory, { recursive: true });
  },
);
