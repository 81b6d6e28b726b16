import { nodeClass } from './bridge.js';

export default { StringDecoder: nodeClass('string_decoder.StringDecoder') };
