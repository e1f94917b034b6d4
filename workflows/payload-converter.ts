import { DefaultPayloadConverter, type Payload } from '@temporalio/common';

/** A signal whose bytes cannot be decoded would fail every task of its workflow. Here it arrives as `undefined`. */
class ForgivingConverter extends DefaultPayloadConverter {
  // eslint-disable-next-line @typescript-eslint/no-unnecessary-type-parameters -- the SDK's own signature
  override fromPayload<Value>(payload: Payload): Value {
    try {
      return super.fromPayload(payload);
    } catch {
      return undefined as Value;
    }
  }
}

export const payloadConverter = new ForgivingConverter();
