import { format, formatWithOptions, inspect, stripVTControlCharacters } from 'node-inspect-extracted';

export default { format, formatWithOptions, inspect, stripVTControlCharacters };
