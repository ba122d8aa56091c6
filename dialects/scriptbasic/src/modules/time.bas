' Lengths of time, in seconds.
global const sbMinute = 60
global const sbHour = 3600
global const sbDay = 86400
global const sbWeek = 604800
global const sbYear = 31536000
global const sbLeapYear = 31622400

' What WEEKDAY yields. Old programs have Thursday in the second spelling.
global const sbSunday = 0
global const sbMonday = 1
global const sbTuesday = 2
global const sbWednesday = 3
global const sbThursday = 4
global const sbThirsday = 4
global const sbFriday = 5
global const sbSaturday = 6
