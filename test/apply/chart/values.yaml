members: [ana]
passwords: { database: first, queue: first }
bot: true
deployment: false
verbs: [get]
