export const url = process.env.DATABASE_URL || 'local.db';

export const isPostgres = /^postgres(ql)?:\/\//.test(url);
