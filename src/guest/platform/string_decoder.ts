import library from 'string_decoder/';

export default library;
