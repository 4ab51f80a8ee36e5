/* Not gmtime: time_t ends in 2038 on 32-bit Debian 12, and a simulation may not. */
#include "plants/calendar.h"

static int days_in_month(int year, int month)
{
    static const int days[] = {31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};
    bool is_leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
    return days[month - 1] + (month == 2 && is_leap);
}

static int days_before_year(int year)
{
    int past = year - 1;
    return past * 365 + past / 4 - past / 100 + past / 400 - 730119;
}

double calendar_seconds(struct calendar_time time)
{
    int days = days_before_year(time.year) + time.day - 1;
    for (int month = 1; month < time.month; month++)
        days += days_in_month(time.year, month);
    return days * DAY + time.hour * HOUR + time.minute * MINUTE + time.second;
}

struct calendar_time calendar_time(double seconds)
{
    int days = (int)floor(seconds / DAY), second = (int)(seconds - days * DAY);
    struct calendar_time time = {
        .year = 2002 + (int)floor(seconds / YEAR),
        .month = 1,
        .hour = second / 3600,
        .minute = second / 60 % 60,
        .second = second % 60,
    };
    while (days_before_year(time.year) > days)
        time.year--;
    days -= days_before_year(time.year);
    while (days >= days_in_month(time.year, time.month))
        days -= days_in_month(time.year, time.month++);
    time.day = days + 1;
    return time;
}

const char *calendar_month_name(int month)
{
    static const char *const names[] = {"Jan", "Feb", "Mar", "Apr", "May", "Jun",
                                        "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"};
    return names[month - 1];
}
